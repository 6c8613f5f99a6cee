# A chart cannot read outside its folder, so it gets copies of what it has in common with config/.
chart_files = config/crd/bases/rtfit.dev_realtimetasksets.yaml config/webhook/manifests.yaml config/manager/services.yaml \
	config/rbac/role.yaml config/rbac/service_account.yaml config/rbac/user_roles.yaml config/cert-manager/certificate.yaml \
	config/monitoring/scraper.yaml config/monitoring/service_monitor.yaml config/monitoring/prometheus_rule.yaml \
	config/monitoring/dashboard.json

generate:: config/monitoring/prometheus_rule.yaml
	rm -rf charts/rtfit/files && mkdir charts/rtfit/files
	cp $(chart_files) charts/rtfit/files/

# promtool and a plain Prometheus read alerts.yaml; the Prometheus operator wants it wrapped.
.PHONY: config/monitoring/prometheus_rule.yaml
config/monitoring/prometheus_rule.yaml:
	@{ printf '%s\n' '# Generated from alerts.yaml by make generate.' 'apiVersion: monitoring.coreos.com/v1' 'kind: PrometheusRule' \
		'metadata:' '  name: rtfit' '  namespace: rtfit-system' 'spec:'; \
		sed -e '/^#/d' -e 's/^./  &/' config/monitoring/alerts.yaml; } >$@
