"""What a test chat asks of the bot's own rules. Botwright runs this itself, and it is never part of a bot."""

import json

from ocs import get_session_state_key, settings
from report import field_values


# The body of the report that the bot would have sent for this Session, had it not been a test.
def unsent_report_node(input):
    if get_session_state_key("interview_status") != "completed":
        return json.dumps(settings["expiry"] and field_values(settings["expiry"]))
    validation = "valid" if get_session_state_key("payment_eligibility") == "eligible" else "invalid"
    return json.dumps(settings["completion"] and field_values(settings["completion"], validation))
