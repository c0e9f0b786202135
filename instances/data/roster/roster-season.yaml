problem: roster-season
note: Stand-in staff and generated attendance.
leaders: [L01, L02, L03, L04, L05, L06, L07, L08, L09]
members: [M01, M02, M03, M04, M05, M06, M07, M08, M09]
teams: [T01, T02, T03, T04, T05, T06, T07]
days: 65          # 13 weeks of five days
attendance: 0.85
