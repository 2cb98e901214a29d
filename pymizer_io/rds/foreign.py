"""What a file is when it is not R's, told from its first bytes."""

import re

_RESAVE = "Open it in R and save it again with saveRDS()."
_SIGNATURES = [
    (
        rb"version https://(git-lfs|hawser)",
        'a Git LFS pointer, not the data. Run "git lfs pull", or download the file itself.',
    ),
    (
        rb"(/annex/objects/|\.\./.*\.git/annex/)",
        'a git-annex pointer, not the data. Run "git annex get" on it.',
    ),
    (
        rb"(?is)(\xef\xbb\xbf)?\s*(<\?xml.*?)?<(!doctype html|html|head|body|meta|script|title|!--)",
        "a web page (HTML), not R data. Download the raw file, not the page that shows it.",
    ),
    (rb"(\xef\xbb\xbf)?\s*<\?xml", "an XML document, not R data. Check what was downloaded."),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive or an Excel workbook, not R data. Unpack an archive first."),
    (rb"(?s).{257}ustar", "a tar archive, not R data. Unpack it first."),
    (rb"(7z\xbc\xaf|Rar!)", "an archive, not R data. Unpack it first."),
    (rb"(\x89HDF|CDF[\x01\x02\x05])", "a NetCDF or HDF5 file, not R data. Open it with mz.read or xarray."),
    (rb"\x0b\x0e\x0a[\x0c\xc1\xcd]", f"in the format of the R package qs or qs2. {_RESAVE}"),
    (rb"\x28\xb5\x2f\xfd", f"compressed with zstd, which is not read here. {_RESAVE}"),
    (rb"(\x1f\x8b|BZh[1-9]|\xfd7zXZ)", "compressed twice over. Decompress it once first."),
    (rb"(RD[ABX]1|197[12])\r?\n", f"a workspace in the format of R before 1.4. {_RESAVE}"),
    (rb"%PDF", "a PDF document, not R data. Check the file's name."),
    (rb"\x80[\x02-\x05]", "a Python pickle, not R data. Check the file's name."),
    (rb"\s*[\[{]\s*[\"\[{]", "JSON text, not R data. Check what was downloaded."),
    (
        rb"[^\x00-\x08\r\n]*[,;\t][^\x00-\x08]*\Z",
        "text that looks like a table (CSV), not R data. "
        "To build a model from tables, use mz.new_multispecies_params.",
    ),
    (rb"[^\x00-\x08]+\Z", "plain text, not R data. Give a file written by R's saveRDS() or save()."),
    (rb"\Z", "empty. Save or download it again."),
]
HEAD_SIZE = 512


def describe(head: bytes) -> str:
    """What a file that starts with `head` is, and the way out: "the file is a web page. ..."."""
    for signature, description in _SIGNATURES:
        if re.match(signature, head):
            return f"the file is {description}"
    return (
        f"the file is not R data: it starts with the bytes {head[:8].hex(' ')}. "
        "Give a file written by R's saveRDS() or save()."
    )
