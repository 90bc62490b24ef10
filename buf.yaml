version: v2
modules:
  - path: protos
lint:
  use:
    - STANDARD
  except:
    # The unary calls take and return the same messages as the streaming session.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
