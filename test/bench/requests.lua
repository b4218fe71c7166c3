-- Sends the requests of a file in order, again and again, and counts every refusal as a failure.
-- The file is one string, so that a million requests cost wrk no garbage collection. Each ends with a NUL.
local requests, position = nil, 1
local threads = {}
failures = 0

function setup(thread) table.insert(threads, thread) end

function init(args)
  local file = assert(io.open(args[1], "rb"))
  requests = file:read("*a")
  file:close()
end

function request()
  local stop = requests:find("\0", position, true)
  local next = requests:sub(position, stop - 1)
  position = stop < #requests and stop + 1 or 1
  return next
end

function response(status, _, body)
  if status ~= 200 or body:find("<exception>", 1, true) then failures = failures + 1 end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = threads[1]:get("failures") + errors.connect + errors.read + errors.write + errors.timeout
  io.write(string.format('\n{"count":%d,"seconds":%f,"p99":%f,"longest":%f,"failures":%d}\n',
    summary.requests, summary.duration / 1e6, latency:percentile(99) / 1000, latency.max / 1000, failed))
end
