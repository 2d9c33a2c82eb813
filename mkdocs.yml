site_name: p300bench
site_description: A fair, fast comparison of single-trial P300 detectors
site_dir: build/site
use_directory_urls: false
strict: true
hooks: [docs/site/hooks.py]
watch: [README.md, leaderboard]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [docs/site/tables.css]

markdown_extensions:
  - md_in_html
  - pymdownx.escapeall
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors that GitHub makes, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [bench]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            members_order: source
            separate_signature: true
            filters: ["!^_"]
            docstring_options: {warn_missing_types: false, warn_unknown_params: true}

not_in_nav: |
  /docs/README.md
  /plugins/example/README.md

nav:
  - Get started:
      - p300bench: README.md
      - docs/getting-started.md
  - Guides:
      - docs/guides/own-recording.md
      - docs/guides/own-detector.md
      - docs/guides/experiments.md
      - docs/guides/spelling-speed.md
      - docs/guides/estimator.md
      - docs/guides/regression-gate.md
      - docs/guides/cluster.md
  - Reference:
      - Runs:
          - docs/reference/running.md
          - docs/reference/fairness.md
          - docs/reference/faults.md
          - docs/reference/speed.md
      - Results:
          - docs/reference/result-files.md
          - docs/reference/leaderboard.md
          - docs/reference/leaderboard-page.md
          - docs/reference/store.md
      - Built-in data:
          - docs/reference/datasets.md
          - docs/reference/simulators.md
          - docs/reference/moabb.md
      - Your own files:
          - docs/reference/file-formats.md
          - docs/reference/text-files.md
          - docs/reference/xdf.md
          - docs/reference/folders.md
          - docs/reference/study-files.md
          - docs/reference/targets.md
          - docs/reference/markers.md
          - docs/reference/channels.md
          - docs/reference/signal-checks.md
      - Python:
          - docs/reference/api.md
          - docs/reference/docstrings.md
  - Methods:
      - Reference detectors: docs/methods/reference.md
      - robust-fusion: docs/methods/robust-fusion.md
      - The five papers:
          - docs/methods/studies.md
          - Morales: docs/methods/morales.md
          - Viana: docs/methods/viana.md
          - Vařeka: docs/methods/vareka.md
          - Rocco: docs/methods/rocco.md
          - Jansen: docs/methods/jansen.md
      - Decoders:
          - self-taught: docs/methods/self-taught.md
          - kindermans-em: docs/methods/kindermans.md
      - Published results:
          - Overview: leaderboard/README.md
          - Every detector: leaderboard/leaderboard.md
          - The papers, tuned: leaderboard/papers/leaderboard.md
          - Learning curves: leaderboard/learning-curve/leaderboard.md
          - Spelling: leaderboard/replay/leaderboard.md
  - Contributing:
      - docs/contributing.md
      - docs/architecture.md
