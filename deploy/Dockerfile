# From the repository's root:
#     docker build -f deploy/Dockerfile -t curvestream .                    the WASM backend
#     docker build -f deploy/Dockerfile -t curvestream --target native .    with tfjs-node too; x64 only

FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY .npmrc package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm ci --ignore-scripts --omit=dev --omit=optional

FROM build AS build-native
RUN apt-get update && apt-get install --yes --no-install-recommends g++ python3-pip && rm -rf /var/lib/apt/lists/*
RUN npm run setup:native

FROM node:24-bookworm-slim AS base
COPY LICENSE package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/curvestream && install -d -o 1000 -g 1000 /data
# The image's user "node", by number so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
EXPOSE 9464
ENTRYPOINT ["curvestream"]
CMD ["demo", "--listen", "0.0.0.0:9464"]

FROM base AS native
COPY --from=build-native /app/.native /app/.native

FROM base AS wasm
