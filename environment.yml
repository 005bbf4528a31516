name: mtensor
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - numpy>=1.26
  - scipy>=1.15
  - matplotlib>=3.8
  - jupyterlab>=4.2
  - ipywidgets>=8.1
  - networkx>=3.2
  - tqdm>=4.66
  - nbval>=0.11
  - pytest>=8.4
  - pillow>=9.1
  - pyamg>=5.2
  - sympy>=1.12
  - pip
  - pip:
      - -e .[test]
