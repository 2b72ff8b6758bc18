# The two programs, Python and one model. The build's context is the model's folder; see ../README.md.
ARG DIELSWEEP=dielsweep:v1
FROM $DIELSWEEP AS programs

FROM python:3.13-slim
# RUN pip install --no-cache-dir numpy==2.3.0    # what the script imports, at fixed versions
COPY --from=programs /usr/local/bin/coordinator /usr/local/bin/worker /usr/local/bin/
COPY --chown=65532:65532 . /model/
ARG MODEL=model.yaml
# A worker runs only the model files that it is started with.
ENV DIELSWEEP_MODEL=/model/$MODEL
USER 65532:65532
CMD ["coordinator", "--help"]
