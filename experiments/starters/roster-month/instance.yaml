# yaml-language-server: $schema=instance.schema.json
problem: roster-month
start: 2026-04-06
end: 2026-04-08                    # leave this out for the rest of the month
roles: {driver: 1, loader: 2}
teams: teams.csv
staff: staff.csv
leave: leave.csv
requests:
  - {name: Endo, date: 2026-04-08}
max_days_in_a_row: 5
