"""After the trade: corrections, clearing, fees, reports and the audit trail."""
