services:
  shop:
    image: "bakery/shop:2"
    ports: ["8080:80", "8443:443"]
    environment:
      GREETING: 'It''s fresh today'
      DATABASE: "${DATABASE:-orders}"
    command: |
      migrate --all
      serve --port 80
  oven:
    healthcheck: { test: [CMD, ping], retries: 3 }
    volumes:
      - name: recipes
        path: /srv/recipes
