# An action from an OpenAPI file, two events and a node of your own.
key: supplies
name: Supply Check

interviews:
  - id: stock
    questions:
      - Which clinic do you work at?
      - Does the stock on record match what is on the shelf?

completion:
  url: https://hq.example.org/a/supplies/api/case/custom/completion-key/
  auth: HQ key
  via: code
  fields:
    clinic: { participant_data: clinic }
expiry:
  url: https://hq.example.org/a/supplies/api/case/custom/expiry-key/
  auth: HQ key
  via: code

actions:
  - name: Stock records
    server_url: https://stock.example.org
    schema: stock.openapi.yaml
    link:
      - operation: get_stock
        nodes: [interview-stock]

events:
  - trigger: conversation_start
    action: log
  - trigger: conversation_ended_by_user
    action: log

nodes:
  - name: tidy
    type: CodeNode
    between: [start, router]
    params:
      code: |
        def main(input, **kwargs):
            return input.strip()
