problem: roster
leaders: [L01, L02, L03, L04, L05, L06, L07, L08, L09, L10, L11, L12, L13, L14]
members: [M01, M02, M03, M04, M05, M06, M07, M08, M09, M10, M11, M12, M13, M14]
teams: [T01, T02, T03, T04, T05, T06, T07, T08, T09, T10, T11, T12, T13, T14]
pair_counts: pairs-14.csv
team_counts: teams-14.csv
note: Stand-in history, drawn at random as the paper's was.
