"""Processing reports that the simulator would not write."""

import pytest

from sellerhub.spapi import cancel_feed
from sellerhub.spapi.errors import BadReply

REPORT = """<?xml version="1.0" encoding="{encoding}"?>
<AmazonEnvelope{namespace}><Message><MessageID>1</MessageID><ProcessingReport>
  <ProcessingSummary><MessagesWithError> 1 </MessagesWithError></ProcessingSummary>
  <Result><MessageID>7</MessageID><ResultCode>Warning</ResultCode></Result>
  <Result><MessageID>8</MessageID><ResultCode>Error</ResultCode>
    <ResultMessageCode>25</ResultMessageCode><ResultDescription>Déjà
      expédié.</ResultDescription></Result>
</ProcessingReport></Message></AmazonEnvelope>"""


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "UTF-16"])
@pytest.mark.parametrize("namespace", ["", ' xmlns="urn:example"'])
def test_an_error_is_read_and_a_warning_fails_nothing(encoding, namespace):
    content = REPORT.format(encoding=encoding, namespace=namespace).encode(encoding)
    failure = cancel_feed.Failure("8", "", "Déjà expédié (code 25).")
    assert cancel_feed.read_report(content) == cancel_feed.Report([failure], is_complete=True)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"Feed Processing Summary:\n\tNumber of records successful\t1",
        b"<Error><Code>AccessDenied</Code></Error>",
        b"<a><MessagesWithError>none</MessagesWithError></a>",
        b'<?xml version="1.0" encoding="nonesuch"?><a/>',
        b'<!DOCTYPE a [<!ENTITY n "0">]><a><MessagesWithError>&n;</MessagesWithError></a>',
    ],
)
def test_content_that_is_not_a_report_is_refused(content):
    with pytest.raises(BadReply):
        cancel_feed.read_report(content)
