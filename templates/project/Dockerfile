# Both stages use one Node and one Linux, so that a native addon from the first runs in the second.
FROM node:24-bookworm AS build
WORKDIR /app
# This layer is rebuilt only when the dependencies change. A .tgz is a package that is installed from a file.
COPY package*.json *.tgz ./
RUN npm ci
COPY . .
RUN npm run build

FROM node:24-bookworm-slim
ENV NODE_ENV=production PORT=3000
WORKDIR /app
COPY --from=build --chown=node:node /app/dist ./
USER node
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:' + process.env.PORT + '/healthz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
# Not through npm or a shell, so that SIGTERM reaches the server and requests can finish.
CMD ["node", "server.js", "--host", "0.0.0.0"]
