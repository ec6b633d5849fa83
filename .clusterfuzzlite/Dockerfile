FROM gcr.io/oss-fuzz-base/base-builder-rust
COPY . $SRC/dissect3270
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/dissect3270
