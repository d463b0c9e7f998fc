"""The rules of the Firefly Algorithm."""
