"""Spares modelx the work that it would repeat for each of the hundreds of models that the tests read.

Each test still gets a model of its own, built by modelx from the files as they are then. A test that starts a process
reads its model without this.
"""

from modelx.serialize import deserializer, serializer_8, ziputil

_find_zip_parent = ziputil.find_zip_parent
_statements = {}


def find_zip_parent(path):
    """What is below a real folder is in no zip file. modelx would test every folder above it, for every cell."""
    nearest = next(folder for folder in path.absolute().parents if folder.exists())
    return None if nearest.is_dir() else _find_zip_parent(path)


def get_statement_tokens(path):
    """The statements of a space's file, which are split into tokens once for each content."""
    if not path.is_file():
        return deserializer.get_statement_tokens(path)
    if (content := path.read_bytes()) not in _statements:
        _statements[content] = deserializer.get_statement_tokens(path)
    return [deserializer.StatementTokens(tokens, tokens.section) for tokens in _statements[content]]


def install():
    ziputil.find_zip_parent = find_zip_parent
    serializer_8.get_statement_tokens = get_statement_tokens
