# yaml-language-server: $schema=instance.schema.json
problem: roster
leaders: [Aoki, Baba, Chiba]
members: [Doi, Endo, Fujii]
teams: [North, Centre, South]
forbidden: [[Aoki, Fujii]]
history: history.csv
