# The direct dependencies, at the versions of requirements.txt. They come from pip, as they do for
# `make`: a job stops unless it has these very versions, and conda's builds can lag behind them.
name: hookechain
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - gmpy2==2.3.2
      - humanfriendly==10.1
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pillow==13.0.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - pygments==2.21.0
      - pyyaml==6.0.5
      - rich==15.0.0
      - ruamel.yaml==0.19.1
      - scipy==1.17.1
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - snakemake-executor-plugin-slurm-jobstep==0.6.1
      - snakemake-interface-logger-plugins==2.1.0
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
