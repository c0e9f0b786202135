"""The communicator, with threads in the place of processes."""

from concurrent.futures import ThreadPoolExecutor

from wasteopt.core.communicator import ALONE, Communicator, Dismissed, Message, Migration


def together(size, work):
    """Run `work` with each rank's communicator, and return what each returned."""

    def send(message):
        for each in all_of_them:
            if each.rank != message.sender and message.recipient in (None, each.rank):
                each.deliver(message)

    def run(communicator):
        try:
            return work(communicator)
        except Dismissed:
            return "dismissed"
        finally:
            send(Message(communicator.rank, "ended"))

    all_of_them = [Communicator(rank, size, send) for rank in range(size)]
    with ThreadPoolExecutor(size) as pool:
        return list(pool.map(run, all_of_them))


def test_a_gather_passes_over_other_topics_and_processes_that_have_ended():
    def work(own):
        first = own.gather("odd" if own.rank % 2 else "even", 10 * own.rank)
        return first if own.rank == 2 else (first, own.gather("again", own.rank))

    assert together(3, work) == [
        ({0: 0, 2: 20}, {0: 0, 1: 1}),
        ({1: 10}, {0: 0, 1: 1}),
        {0: 0, 2: 20},
    ]


def test_all_agree_on_the_masters_decision():
    assert together(3, lambda own: own.agree("share", own.rank + 0.5)) == [0.5] * 3


def test_an_island_sends_only_what_beats_all_that_was_sent():
    def work(own):
        migration = Migration(own, "plan", counted=True)
        return [migration.exchange((cost,), own.rank) for cost in ([5, 4, 1], [3, 3, 3])[own.rank]]

    assert together(2, work) == [[[((3,), 1)], [], []], [[((5,), 0)], [], [((1,), 0)]]]


def test_the_master_shares_out_work_and_does_that_of_a_helper_that_fails():
    def work(own):
        def square(number):
            if own.rank == 2:
                raise Dismissed
            return number**2, own.rank

        if not own.rank:
            own.gather("wait until the helpers serve", None)
        return own.distribute("squares", square)(range(7))

    squares, *others = together(3, work)
    assert squares == [(number**2, int(number % 3 == 1)) for number in range(7)]
    assert others == ["dismissed"] * 2


def test_a_serial_run_does_all_by_itself():
    assert ALONE.distribute("squares", lambda number: number**2)([2, 3]) == [4, 9]
    assert (ALONE.exchange("plan", [1], True), ALONE.agree("share", 0.4)) == ([], 0.4)
