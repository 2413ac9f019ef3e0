"""What contexts, programs and kernels have in common."""

from abc import ABC, abstractmethod
from typing import Literal, NoReturn, Self

from . import _native

Tier = Literal["interpreter", "machine_code", "columns"]
TIERS: dict[int, Tier] = {
    _native.EXPR_TIER_INTERPRETER: "interpreter",
    _native.EXPR_TIER_MACHINE_CODE: "machine_code",
    _native.EXPR_TIER_COLUMNS: "columns",
}


class Handle(ABC):
    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def refuse_copy(handle: Handle) -> NoReturn:
    raise TypeError(
        f"a libexpr {type(handle).__name__} cannot be pickled or copied, but a Kernel can"
    )
