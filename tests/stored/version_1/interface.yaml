# What version 1 offered. In `arguments`, * marks one that needs its name, and = an optional one.
# The rest is what the starter's run wrote.
arguments:
  open_moments: [path]
  Game: [formula=, '*parameters=', '*data=', '*standardize=', '*decimal=', '*quadratic=']
  Experiment: [game, '*noise', '*start', '*eta', '*steps', '*methods', '*paths=', '*substeps=', '*models=',
    '*increments=', '*records=', '*seed=', '*name=']
  Game.coordinates: null
  Game.dropped_rows: null
  Experiment.series: null
  Experiment.simulate: [self, '*progress=']
  Experiment.drift: [self, point, '*series=', '*time=']
  Experiment.covariance: [self, point, '*series=', '*time=']
  Experiment.closed_form: [self, times, '*series=', '*schedule=', '*rho_schedule=']
  Experiment.advise: [self]
files: [analysis/my_game.json, check/claims.json, check/passed, figures/my_game.pdf, figures/my_game.png,
  moments/my_game.nc, notebooks/my_game.html, notebooks/my_game.ipynb, report/index.html]
variables: {series: series, model: model, step: step, coord: coord, coord2: coord2, time: step, label: series,
  method: series, sampling: series, decay: series, rho: series, rho_decay: series, mean: series model
    step coord, mean_se: series model step coord, variance: series model step coord, variance_se: series
    model step coord, third_moment: series model step coord, fourth_moment: series model step coord, sq_norm: series
    model step, sq_norm_se: series model step, hamiltonian: series model step, hamiltonian_se: series
    model step, covariance: series model step coord coord2, diverged: series model step, sample_paths: series
    model step coord path, paths: series model, exact_mean: series model step coord, exact_variance: series
    model step coord, exact_covariance: series model step coord coord2, exact_sq_norm: series model step,
  exact_hamiltonian: series model step, closed_form_mean: series step coord, closed_form_variance: series
    step coord, closed_form_sq_norm: series step, extra_step_stiffness: series, step_stiffness: series,
  grid_x: grid_x, grid_y: grid_y, landscape: grid_y grid_x}
attributes: [eta, experiment, fingerprint, format_version, parameters, paths, seed, versions]
json:
  check/claims.json: [evidence, experiment, format_version, id, interval, source, statement, statistic,
    threshold, verdict]
  analysis/my_game.json: [advice, advice.bad_saddle, advice.equilibrium, advice.eta, advice.linearized,
    advice.notes, advice.rho_H, advice.rho_V, advice.rho_star, advice.series, advice.series.algorithm,
    advice.series.algorithm.noise_floor, advice.series.algorithm.rate, advice.series.in_file, advice.series.label,
    advice.series.largest_stable_eta, advice.series.method, advice.series.rho, advice.series.sampling,
    advice.series.sde, advice.series.sde.noise_floor, advice.series.sde.rate, advice.tuning, advice.tuning.curve,
    advice.tuning.curve.algorithm, advice.tuning.curve.algorithm.noise_floor, advice.tuning.curve.algorithm.rate,
    advice.tuning.curve.sde, advice.tuning.curve.sde.noise_floor, advice.tuning.curve.sde.rate, advice.tuning.curve.value,
    advice.tuning.least_noise, advice.tuning.method, advice.tuning.parameter, advice.tuning.sampling,
    advice.tuning.scale, advice.tuning.stable_range, advice.tuning.stable_range.algorithm, advice.tuning.stable_range.sde,
    format_version, formulas, formulas.game, formulas.methods, formulas.methods.formulas, formulas.methods.label]
