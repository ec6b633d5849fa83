FROM gcr.io/oss-fuzz-base/base-builder-rust

# The image's own nightly is older than this project's minimum. Its `compile` script copies the
# standard library's source from the default toolchain, so this one must be the default and have that.
ENV RUSTUP_TOOLCHAIN=nightly-2026-05-20
RUN rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component rust-src --no-self-update \
    && rustup default "$RUSTUP_TOOLCHAIN"

COPY . $SRC/dissect3270
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/dissect3270
