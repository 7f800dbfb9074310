"""A model's parameters: reading, changing and copying them, as scikit-learn's tools expect."""

import inspect
from collections.abc import Mapping
from typing import Any, Self


class Parameters:
    """Each argument of the constructor is kept in an attribute of the same name."""

    _overridden: Mapping[str, Any] = {}  # those set since the fit, with the values that it used

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.endswith("_") and self.is_fitted and name in (parameters := self.get_params()):
            fitted_with = {name: parameters[name], **self._overridden}
            if repr(fitted_with[name]) == repr(value):
                del fitted_with[name]
            vars(self)["_overridden"] = fitted_with
        super().__setattr__(name, value)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments. `deep` is there for scikit-learn's tools."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **changes: Any) -> Self:
        """Change parameters and return the model, which must then be fitted again."""
        checked = self.clone(**changes)
        for name in changes:
            setattr(self, name, getattr(checked, name))
        return self

    def clone(self, **changes: Any) -> Self:
        """Return a model that is not fitted, with the same parameters but for `changes`."""
        return type(self)(**self.get_params() | changes)

    def __sklearn_clone__(self) -> Self:
        return self.clone()

    def __sklearn_is_fitted__(self) -> bool:
        return self.is_fitted and not self._overridden

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags  # only scikit-learn asks

        text = InputTags(one_d_array=True, two_d_array=False, string=True)
        return Tags("density_estimator", TargetTags(required=False), input_tags=text)

    @property
    def is_fitted(self) -> bool:
        """Whether `fit` has been called."""
        return "chains_" in vars(self)

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        shown = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if name == "order" or value != defaults[name].default
        )
        return f"{type(self).__name__}({', '.join(shown)})"
