openapi: 3.1.0
info:
  title: Stock records
  version: 1.0
paths:
  /api/clinics/{clinic}/stock:
    get:
      operationId: get_stock
      description: What a clinic has in stock, according to the records.
      parameters:
        - name: clinic
          in: path
          required: true
          schema: { type: string }
