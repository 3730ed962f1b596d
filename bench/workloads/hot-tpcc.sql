-- 10 warehouses of 10 districts, and $1 customers.
INSERT INTO warehouse (id, w_reserve, w_refill, w_ytd)
    SELECT n + 1, 10, 91, 0 FROM numbers WHERE n < 10;
INSERT INTO district (id, d_warehouse, d_ytd, d_next_o_id)
    SELECT n + 1, n % 10 + 1, 0, 1 FROM numbers WHERE n < 100;
INSERT INTO customer (id, c_district, c_balance) SELECT n + 1, n % 100 + 1, 0 FROM numbers;
