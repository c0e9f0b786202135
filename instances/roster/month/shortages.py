"""Find a day on which some posts have too few people between them, and say why.

By Hall's theorem, a day's posts can be filled unless there is such a set of posts.
"""

import numpy as np

from wasteopt.core.arrays import Flags
from wasteopt.core.errors import listing
from wasteopt.instances.roster.month.data import Month


def shortage(data: Month) -> str:
    """Return why the first day that cannot be staffed cannot be, or an empty string."""
    for day in range(data.first_day, len(data.dates)):
        teams, roles = (
            np.repeat(axis, data.posts[day][data.posts[day] > 0])
            for axis in np.nonzero(data.posts[day])
        )
        may_take = (data.qualified[:, roles] & data.may_join[:, teams]).T
        if short := _short_posts(may_take & data.available[:, day]):
            return _in_words(data, day, teams[short].tolist(), roles[short].tolist())
    return ""


def _short_posts(may_take: Flags) -> list[int]:
    """Return posts (rows) that have fewer people (columns) between them than they number."""
    from scipy.optimize import linear_sum_assignment

    matched = zip(*linear_sum_assignment(may_take, maximize=True))
    post_of = {int(person): int(post) for post, person in matched if may_take[post, person]}
    posts = sorted(set(range(len(may_take))) - set(post_of.values()))
    posts = [post for post in posts if (may_take[post] == may_take[posts[0]]).all()]
    for post in posts:  # the list grows along the alternating paths
        reached = {post_of[person] for person in np.flatnonzero(may_take[post]).tolist()}
        posts.extend(reached - set(posts))
    return sorted(posts)


def _in_words(data: Month, day: int, teams: list[int], roles: list[int]) -> str:
    is_qualified = data.qualified[:, roles].any(axis=1)
    may_join = (data.qualified[:, roles] & data.may_join[:, teams]).any(axis=1)
    kept_out = {
        "on leave": may_join & data.on_leave[:, day],
        f"not working on {data.weekday(day)}s": may_join
        & ~data.works_on[:, day]
        & ~data.on_leave[:, day],
        "kept to other teams": is_qualified & ~may_join,
    }
    reasons = [
        f"{rule}: {listing(np.array(data.people)[who])}"
        for rule, who in kept_out.items()
        if who.any()
    ]
    role_names = " or ".join(data.roles[role] for role in sorted(set(roles)))
    team_names = listing((data.teams[team] for team in sorted(set(teams))), 4)
    return (
        f"{data.weekday(day)} {data.dates[day]} cannot be staffed: the role {role_names} is needed "
        f"{'once' if len(roles) == 1 else f'{len(roles)} times'} ({team_names}), but the qualified "
        f"people at work number {(may_join & data.available[:, day]).sum()}; "
        + ("; ".join(reasons) or "nobody else has the qualification")
    )
