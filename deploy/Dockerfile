# From the repository's root: docker build --file deploy/Dockerfile --tag botwright .
# Temporal's worker needs glibc, so Alpine will not do.
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY activities activities
COPY workflows workflows
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
# The worker checks Temporal's certificate against the system's authorities, which a slim image lacks.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# The image is for a cluster: an embedded server would lose its jobs with the container.
ENV NODE_ENV=production BOTWRIGHT_TEMPORAL_DOWNLOAD_URL=off
USER node
# A volume that is mounted here takes its owner from it.
RUN mkdir --mode 700 /home/node/botwright
EXPOSE 8080
HEALTHCHECK --interval=15s --start-period=60s \
    CMD ["node", "-e", "fetch('http://127.0.0.1:8080/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8080"]
