ARG BASE=python:3.11-slim

FROM $BASE AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/bankrisk \
    && /opt/bankrisk/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM $BASE
RUN useradd --uid 10001 --create-home bankrisk
COPY --from=build /opt/bankrisk /opt/bankrisk
# The installed code is read-only to this user, so compiled kernels are cached in its home.
ENV PATH=/opt/bankrisk/bin:$PATH \
    BANKRISK_HOME=/home/bankrisk/data \
    NUMBA_CACHE_DIR=/home/bankrisk/kernels
USER 10001
WORKDIR /home/bankrisk
EXPOSE 8000
ENTRYPOINT ["bankrisk"]
CMD ["serve", "--host", "0.0.0.0"]
