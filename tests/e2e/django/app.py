"""A small Django REST framework app that serves its own OpenAPI document.

Usage: python app.py PORT, in a folder where it may write its database.
"""

import sys

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="for tests on loopback",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}},
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    INSTALLED_APPS=["rest_framework", "drf_spectacular"],
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": [],
        "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
        "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
        "PAGE_SIZE": 5,
        "UNAUTHENTICATED_USER": None,
    },
    SPECTACULAR_SETTINGS={"TITLE": "Chores", "SERVE_INCLUDE_SCHEMA": False},
)
django.setup()

# These need the settings.
from django.core.servers.basehttp import run
from django.core.wsgi import get_wsgi_application
from django.db import connection, models
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from drf_spectacular.views import SpectacularAPIView
from rest_framework import routers, serializers, viewsets


class Chore(models.Model):
    title = models.CharField(max_length=40)
    owner = models.CharField(max_length=20)
    done = models.BooleanField(default=False)
    due = models.DateField(null=True, blank=True)
    changed = models.DateTimeField(auto_now=True)

    class Meta:
        app_label = "chores"
        ordering = ["id"]


class ChoreSerializer(serializers.ModelSerializer):
    class Meta:
        model = Chore
        fields = "__all__"


@extend_schema_view(
    list=extend_schema(parameters=[OpenApiParameter("owner", str), OpenApiParameter("done", bool)])
)
class ChoreViewSet(viewsets.ModelViewSet):
    queryset = Chore.objects.all()
    serializer_class = ChoreSerializer

    def filter_queryset(self, queryset: models.QuerySet[Chore]) -> models.QuerySet[Chore]:
        query = self.request.query_params
        if "owner" in query:
            queryset = queryset.filter(owner=query["owner"])
        if "done" in query:
            queryset = queryset.filter(done=query["done"] == "true")
        return queryset


router = routers.SimpleRouter()
router.register("chores", ChoreViewSet)
urlpatterns = [path("schema/", SpectacularAPIView.as_view()), *router.urls]

if __name__ == "__main__":
    with connection.schema_editor() as editor:
        editor.create_model(Chore)
    run("127.0.0.1", int(sys.argv[1]), get_wsgi_application(), threading=True)
