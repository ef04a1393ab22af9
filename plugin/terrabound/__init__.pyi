from . import strength as strength
from .cases.case import Case as Case
from .cases.loading import changed as changed
from .cases.loading import load as load
from .jobs.meshing import mesh as mesh
from .jobs.running import run as run
from .jobs.solving import solve as solve
from .kinds.footing.case import FootingCase as FootingCase
from .result import Result as Result
from .shared_types import AnalysisError as AnalysisError
from .shared_types import BoundsOptions as BoundsOptions
from .shared_types import Footing as Footing
from .shared_types import InputError as InputError
from .shared_types import Mechanism as Mechanism
from .shared_types import MeshOptions as MeshOptions
from .shared_types import Model as Model
from .shared_types import Seismic as Seismic
from .shared_types import Soil as Soil
from .shared_types import Strips as Strips
from .shared_types import Surcharge as Surcharge
from .shared_types import TerraboundError as TerraboundError
from .shared_types import Water as Water

__version__: str
