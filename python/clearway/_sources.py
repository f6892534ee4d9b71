"""The texts and files of a robot, as the C library reads them."""

from dataclasses import dataclass, field


@dataclass
class Sources:
    """If a text is given, the matching file is not read. Its name is used in messages, and to search for meshes."""

    urdf_file: str
    urdf_text: str | None = None
    srdf_file: str | None = None
    srdf_text: str | None = None
    limits_file: str | None = None
    warnings: list[str] = field(default_factory=list)
