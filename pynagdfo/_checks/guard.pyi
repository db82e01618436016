from typing import final

@final
class Hook:
    def __call__(self, report: object) -> None: ...

@final
class Listener: ...
