"""The views under /api/v1/. They load the API on first use, so that commands start without it."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import (
    BadRequest,
    PermissionDenied,
    RequestDataTooBig,
    SuspiciousOperation,
)
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.multipartparser import MultiPartParserError
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt

from sellerhub.api import callers, reference
from sellerhub.api.errors import ApiError, unavailable
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem


@csrf_exempt
@login_not_required
def operation(request: HttpRequest, route: str) -> HttpResponse:
    """Check the token and its rate, then run the operation as that token."""
    from sellerhub.api import routes

    try:
        request.encoding = "utf-8"  # whatever charset the caller names
        token = request.auth = callers.token_of(request)  # type: ignore[attr-defined]
        callers.count_request(token)
        with callers.acting_as(token):
            return routes.run(request, route)
    except ApiError as error:
        failure = error
    except Problem as problem:
        failure = ApiError(409, str(problem))
    except PermissionDenied as refusal:
        failure = ApiError(403, str(refusal))
    except RequestDataTooBig:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
        failure = ApiError(413, f"body: It is larger than {limit} MB, which is the limit.")
    except (BadRequest, MultiPartParserError, SuspiciousOperation) as error:
        failure = ApiError(400, f"The request cannot be read: {str(error)[:200]}")
    except TRANSIENT_ERRORS as error:
        failure = unavailable(error)
    return failure.response()


@csrf_exempt
@login_not_required
def description(request: HttpRequest, *, as_page: bool) -> HttpResponse:
    """The OpenAPI document, or its reference page. They hold no data, and so need no token."""
    from sellerhub.api import routes

    if request.method not in ("GET", "HEAD"):
        return ApiError(405, "This path takes only GET.", {"Allow": "GET, HEAD"}).response()
    document = routes.document()
    if not as_page:
        return JsonResponse(document)
    context = {"info": document["info"], "operations": reference.operations(document)}
    return render(request, "api/reference.html", context)
