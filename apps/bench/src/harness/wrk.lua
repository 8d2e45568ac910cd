-- With no `request` or `response` function, wrk runs no Lua for each request.
function init(args)
  if args[1] then
    wrk.method = "POST"
    wrk.body = args[1]
  end
  print("started")
  io.flush()
end

function done(summary)
  local e = summary.errors
  print(string.format('{"requests":%d,"microseconds":%d,"errors":%d}',
    summary.requests, summary.duration, e.connect + e.read + e.write + e.status))
end
