# yaml-language-server: $schema=instance.schema.json
problem: custom
model: model.py
data: data.yaml
