-- The histogram that `limen count --window 1h --hit status=404` prints, from a table
-- access_log (time DateTime, client String, status UInt16) whose clients are all addresses.
-- Change the table, the hit and the 3600 to suit. Keep the hit out of WHERE: a source with no hit is an observation too.
SELECT hits, count() AS observations
FROM
(
    SELECT countIf(status = 404) AS hits
    FROM access_log
    WHERE client NOT IN ('', '-')
    GROUP BY
        -- IPv6 by its /64, and IPv4 whole however it is written.
        cutIPv6(IPv6StringToNum(if(position(client, ':') > 0, client, concat('::ffff:', client))), 8, 0),
        intDiv(toUInt32(time), 3600)
)
GROUP BY hits
ORDER BY hits
FORMAT CSVWithNames
