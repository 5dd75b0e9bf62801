from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.urls import URLPattern, re_path
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, Swagger
from ninja.operation import Operation

from plant.api.auth import any_role
from plant.api.errors import handle_errors

# The modules that routes were in when they were released, by the module that they are in today.
RELEASED_MODULES = {
    "plant.downtime.api.events": "plant.downtime.api",
    "reliability.analysis.api.analyses": "reliability.analysis.api",
    "reliability.analysis.api.calculators": "reliability.analysis.calculators",
}


class RawatAPI(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """A generated client names its methods after these ids, so they must survive the move of a route."""
        view = operation.view_func
        module = RELEASED_MODULES.get(view.__module__, view.__module__)
        return f"{module}_{view.__name__}".replace(".", "_")


api = RawatAPI(
    title="Rawat API",
    version="1",
    description=(
        "Make a token on the API tokens page or with the create_token command, and send it as "
        "`Authorization: Bearer TOKEN`. A token has its user's role and sites. Times are hours, shares are "
        "fractions, and what is undefined is null."
    ),
    auth=any_role,
    docs=Swagger(settings={"validatorUrl": None, "defaultModelsExpandDepth": 0}),
    urls_namespace="api",
)
handle_errors(api)
for router in (
    "plant.assets.api",
    "reliability.analysis.api.analyses",
    "plant.downtime.api",
    "plant.work.api",
    "plant.stores.api",
    "reliability.spares.api",
    "reliability.analysis.api.calculators",
    "reliability.systems.calculators",
    "reliability.rcm.calculators",
):
    api.add_router("", f"{router}.router")


@csrf_exempt
def _no_such_route(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"detail": "There is no such route. See /api/v1/docs."}, status=404)


patterns, app_name, _namespace = api.urls
urlpatterns = [*patterns, re_path("", _no_such_route, name="no-such-route")]
for pattern in urlpatterns:
    # A token stands in for the sign-in, and the docs page holds no records.
    assert isinstance(pattern, URLPattern)
    login_not_required(pattern.callback)
