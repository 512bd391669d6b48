name: checkout
environments:
  staging: &defaults
    replicas: 1
    port: 8080
    logging: debug
  production:
    <<: *defaults
    replicas: 6
    logging: error
