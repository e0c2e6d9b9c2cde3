# Two releases of a small library, under one test. Of the many changes between them, one alters a bill.
programs:
  A:
    file: [invoice/test.c, invoice/1.0/basket.c, invoice/1.0/money.c]
    include: [invoice/1.0]
    inputs: 12
  B:
    file: [invoice/test.c, invoice/1.1/basket.c, invoice/1.1/money.c]
    include: [invoice/1.1]
    inputs: 12
cases:
  - {name: a few, inputs: 3, expect: holds}
  - {name: a crate, inputs: 30, expect: holds}
expect: violated
