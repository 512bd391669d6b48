name: checkout
environments:
  staging:
    replicas: "2"
    port: 80800
  production:
    logging: error
