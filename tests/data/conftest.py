import pytest
from samples import INPUTS
from sheet_files import as_folder, as_workbook


@pytest.fixture(params=["folder", "workbook"])
def sheets(request, tmp_path):
    """Saves sheets given as CSV text, over those of a numbered input or of a shop of 3 machines."""

    def save(base=None, **texts):
        start = {"shop": "setting,value\ntime_unit,min", "machines": "id\nM1\nM2\nM3"}
        if base:
            start = {path.stem: path.read_text() for path in INPUTS.glob(f"{base}-*/*.csv")}
        saver = as_folder if request.param == "folder" else as_workbook
        return saver(tmp_path, {name: text for name, text in (start | texts).items() if text})

    return save
