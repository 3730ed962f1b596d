-- Courseware by hand, for read committed. The declared constraints do the checking.
-- `enroll` is faster as one statement, which courseware.c has.

CREATE FUNCTION hand_register(OUT s bigint) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO student DEFAULT VALUES RETURNING id INTO s;
END $$;

CREATE FUNCTION hand_add_course(places bigint, OUT c bigint) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO course (capacity) VALUES (places) RETURNING id INTO c;
END $$;

CREATE FUNCTION hand_deregister(s bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM student WHERE id = s;
    IF NOT FOUND THEN RAISE 'refused'; END IF;
END $$;

CREATE FUNCTION hand_cancel_course(c bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM course WHERE id = c;
    IF NOT FOUND THEN RAISE 'refused'; END IF;
END $$;
