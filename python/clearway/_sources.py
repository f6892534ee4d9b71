"""The texts and files of a robot, as the C library reads them."""

from dataclasses import dataclass, field


@dataclass
class Sources:
    """Where a text is given, its file only names it in messages, and is where the search for its meshes starts."""

    urdf_file: str
    urdf_text: str | None = None
    srdf_file: str | None = None
    srdf_text: str | None = None
    limits_file: str | None = None
    warnings: list[str] = field(default_factory=list)
