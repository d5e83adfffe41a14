"""Playwright, or a skip of the tests that import this."""

from tests.support import needs_module

_api = needs_module("playwright.sync_api")
expect, Locator = _api.expect, _api.Locator
