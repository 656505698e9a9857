-- The histogram that `limen count --window 1h --hit status=404` prints, from a table or view
-- access_log (time TIMESTAMP in UTC or TIMESTAMPTZ, client VARCHAR, status INTEGER).
-- Change the table, the hit and the 3600 to suit. Keep the hit out of WHERE: a source with no hit is an observation too.
WITH events AS (
    SELECT
        regexp_replace(client, '^::ffff:(\d+\.)', '\1', 'i') AS address,
        floor(epoch(time) / 3600) AS window_number,
        status = 404 AS is_hit
    FROM access_log
    WHERE client NOT IN ('', '-')
), spelled_out AS (
    -- Fills the "::" of an IPv6 address with its zero groups.
    SELECT *, trim(replace(lower(address), '::', ':' || repeat('0:', 8 - len(regexp_extract_all(address, '[^:]+')))), ':') AS all_groups
    FROM events
), observed AS (
    SELECT count(*) FILTER (is_hit) AS hits
    FROM spelled_out
    GROUP BY
        -- IPv6 by its first four groups, without leading zeros.
        CASE WHEN address LIKE '%:%:%'
            THEN regexp_replace(regexp_extract(all_groups, '^([^:]+:){4}'), '\b0+', '', 'g')
            ELSE address END,
        window_number
)
SELECT hits, count(*) AS observations FROM observed GROUP BY hits ORDER BY hits;
