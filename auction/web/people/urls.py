from django.contrib.auth import views as auth_views
from django.urls import path
from django.views.i18n import set_language

urlpatterns = [
    path("sign-in/", auth_views.LoginView.as_view(), name="sign-in"),
    path("sign-out/", auth_views.LogoutView.as_view(), name="sign-out"),
    path("language/", set_language, name="language"),
]
