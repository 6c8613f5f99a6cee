-- Argo CD's health check for a RealTimeTaskSet. It needs none of Lua's optional libraries.
local status = obj.status or {}

if status.observedGeneration ~= obj.metadata.generation then
  return {status = "Progressing", message = "Waiting for rtfit to analyse this spec"}
end

for _, condition in ipairs(status.conditions or {}) do
  if condition.type == "Ready" then
    local health = {True = "Healthy", False = "Degraded", Unknown = "Progressing"}
    return {status = health[condition.status], message = condition.message}
  end
end

return {status = "Progressing", message = "Waiting for rtfit to give a verdict"}
