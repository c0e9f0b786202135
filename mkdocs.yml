site_name: wasteopt
site_dir: build/site
strict: true
exclude_docs: |
  /*.py
  __pycache__/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

# Nothing is fetched from the network: no web fonts, and equations become MathML at build time.
theme:
  name: material
  font: false
  palette: {primary: blue grey, accent: blue}
  features: [navigation.tabs, navigation.footer, toc.integrate, content.code.copy, search.highlight]
extra_css: [assets/site.css]
extra:
  polyfills: [assets/iframe-worker.js]
hooks: [docs/equations.py]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search: {separator: '[\s\-,:;!=\[\]()"`/]+|\.(?!\d)'}
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [build/linked]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_labels: false
            separate_signature: true
            members_order: source
            docstring_section_style: list
            filters: ["!^_"]

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/comparison.md
      - tutorials/sensitivity.md
      - tutorials/town.md
  - How to:
      - how-to/choose-a-solver.md
      - how-to/own-model.md
      - how-to/backends.md
      - how-to/decoder.md
      - how-to/own-solver.md
      - how-to/experiments.md
      - how-to/sensitivity.md
      - how-to/uncertainty.md
      - how-to/threads.md
      - how-to/cluster.md
      - how-to/routes.md
      - how-to/siting.md
      - how-to/rosters.md
      - how-to/papers.md
      - how-to/extend.md
  - Background:
      - Problems:
          - background/location.md
          - background/routing.md
          - background/assignment.md
          - background/rostering.md
          - background/stochastic.md
      - Algorithms:
          - background/exact.md
          - background/genetic-algorithms.md
          - background/hybrids.md
          - background/structure.md
          - background/nonlinear.md
          - background/route-search.md
      - background/performance.md
      - background/architecture.md
      - background/glossary.md
      - background/bibliography.md
  - Reference:
      - reference/python.md
      - reference/commands.md
      - reference/keys.md
      - reference/results.md
      - reference/reports.md
      - reference/instances.md
      - reference/routing-rules.md
      - reference/maps.md
      - reference/limits.md
      - reference/upgrading.md
