"""What all API routes share: tokens, the shape of errors, and the types of fields.

Each app has its own routes. A route may return a record as it is. Ninja then reads each field of the response's
schema from the record's attribute of that name, or from the schema's method `resolve_<field>` if it has one.
"""
