# yaml-language-server: $schema=instance.schema.json
problem: balance
trucks: 3
trips: [95, 140, 60, 180, 75, 110, 130]
