"""The optimizers: one file each, used alike by kernels, exact moments, advice and pages."""

from . import seg, sgda, shgd
from .base import Method

METHODS: dict[str, Method] = {
    method.name: method for method in (sgda.METHOD, seg.METHOD, shgd.METHOD)
}
