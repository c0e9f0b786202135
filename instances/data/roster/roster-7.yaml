problem: roster
leaders: [L01, L02, L03, L04, L05, L06, L07]
members: [M01, M02, M03, M04, M05, M06, M07]
teams: [T01, T02, T03, T04, T05, T06, T07]
pair_counts: pairs-7.csv
team_counts: teams-7.csv
note: Stand-in history, drawn at random as the paper's was.
