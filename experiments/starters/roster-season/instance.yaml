# yaml-language-server: $schema=instance.schema.json
problem: roster-season
leaders: [Aoki, Baba, Chiba]
members: [Doi, Endo, Fujii]
teams: [North, South]
days: 10
attendance: 0.85
