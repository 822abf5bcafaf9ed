"""Schemathesis makes up requests, valid and invalid, for every route. None may get a 5xx.

BANKRISK_TEST_FUZZ sets the number of requests per route, for a longer hunt.
"""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings, strategies

from bankrisk.api import PREFIX
from bankrisk.operations import access
from tests.support.made_up import cds_history

# Made-up names would stop at a 404, so most requests are given ones that exist.
KNOWN = {
    "institution": "ALPHA",
    "name": "ALPHA",
    "model_id": "hazard",
    "measure": "cds_pd",
    "group": "all",
}


@pytest.fixture(scope="module")
def api_schema(module_service):
    module_service.load(cds_history(days=300))
    module_service.fit("distance", "systemic_cds")
    with module_service.engine.begin() as connection:
        access.add_account(connection, access.NewAccount(name="fuzzer", role="admin"))
        token = access.issue_token(connection, access.NewToken(account="fuzzer"))["token"]
        # Out of reach of the small ids that requests to revoke a token will try.
        connection.exec_driver_sql("UPDATE tokens SET id = 987654")
        # A heartbeat, without which a strict health check rightly answers 503.
        connection.exec_driver_sql(
            "INSERT INTO procrastinate_workers (last_heartbeat) VALUES (now() + interval '1 day')"
        )
    schema = schemathesis.openapi.from_dict(module_service.api.openapi())
    return schema, module_service.client(token)


@pytest.mark.filterwarnings("ignore:Use .content=")
def test_no_request_gets_a_server_error(api_schema):
    schema, client = api_schema
    examples, failures, answered = int(os.environ.get("BANKRISK_TEST_FUZZ", 10)), {}, set()
    modes = (schemathesis.GenerationMode.POSITIVE, schemathesis.GenerationMode.NEGATIVE)
    for found in schema.get_all_operations():
        operation = found.ok()
        cases = strategies.one_of(operation.as_strategy(generation_mode=mode) for mode in modes)

        @settings(
            max_examples=examples, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        @given(cases, strategies.booleans())
        def send(case, as_made_up):
            for parameters in () if as_made_up else (case.path_parameters, case.query):
                parameters.update({name: KNOWN[name] for name in KNOWN.keys() & parameters})
            request = case.as_transport_kwargs(base_url="http://localhost")
            request["headers"].pop("Authorization", None)
            request.pop("cookies", None)
            try:
                status = client.request(**request).status_code
            except Exception as error:
                failures[case.operation.label] = f"{error!r:.300} from {request!r:.500}"
                return
            assert status != 401 or case.path.startswith(f"{PREFIX}/session")
            if status < 300:
                answered.add(case.operation.label)
            elif status >= 500:
                failures[case.operation.label] = f"{status} from {request!r:.500}"

        send()
    assert not failures, "\n".join(f"{label}: {what}" for label, what in failures.items())
    assert len(answered) >= 25
