seed: 1
experiments:
  stored:
    game: {quadratic: {a: 0.5, lambda: 1}}
    noise: {additive: 0.1}
    start: {x: 1, y: 1}
    eta: 0.1
    steps: 4
    paths: 512
    methods: [{name: seg, rho: 0.5}]
