"""Other people's file formats. Each benchmark reader gives the fields that a YAML file would."""
